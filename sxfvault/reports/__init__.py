"""Reports for people. Each builds one `Report`; the writers turn that into HTML, PDF, XLSX or CSV."""

"""The command line. Heavy modules are imported only inside the commands that use them."""

"""SXF files spelled out by hand, independently of our writers."""

HEADER = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('SCADEC level2 {mode}'),'2;1');
FILE_NAME('A.SFC','2024-3-5T9:7:0',('author'),('org'),'{library}','CAD','');
FILE_SCHEMA(('ASSOCIATIVE_DRAUGHTING'));
ENDSEC;
DATA;
"""
FOOTER = "ENDSEC;\nEND-ISO-10303-21;\n"
TABLES = ("pre_defined_colour(<red>)", "pre_defined_font(<continuous>)", "width('0.13')", "text_font(<ＭＳ ゴシック>)")
SHEET = "drawing_sheet(<図面>,'1','1','841','594')"
LINE = "line('1','2','1','1','10.0','20.0','30.0','40.0')"


def text_record(text, x=50):
    return f"text_string('1','2','1',<{text}>,'{x}','60','3.5','7','0','0','0','1','1')"


def placement(name, layer=0):
    return f"sfig_locate('{layer}',<{name}>,'0','0','0','1','1')"


def wrapped(name, *records):
    return (*records, f"sfig_org(<{name}>,'3')")


def sfc_text(*records, layers=("D-STR",), library="Lib$$3.1", sheet=SHEET):
    """Records are written without `_feature`, and with <> for the string quotes."""
    blocks = []
    for number, record in enumerate(
        [*TABLES, *records, *filter(None, [sheet]), *(f"layer(<{name}>,'1')" for name in layers)], 1
    ):
        spelled = record.replace("(", "_feature(", 1).replace("<", "\\'").replace(">", "\\'")
        blocks.append(f"\n/*SXF\n#{number * 10} = {spelled}\nSXF*/\n")
    return (HEADER.format(mode="feature_mode", library=library) + "".join(blocks) + FOOTER).replace("\n", "\r\n")


def sfc(*records, **options):
    return sfc_text(*records, **options).encode("cp932")


def p21(instances, items, extra=""):
    """#1 to #9 are taken: #5 is a pen, and #9 the sheet."""
    return (
        HEADER.format(mode="AP202_mode", library="Lib$$3.1")
        + "#1=DRAUGHTING_PRE_DEFINED_COLOUR('red');\n#2=DRAUGHTING_PRE_DEFINED_CURVE_FONT('continuous');\n"
        + "#3=LENGTH_MEASURE_WITH_UNIT(POSITIVE_LENGTH_MEASURE(0.13),$);\n#4=CURVE_STYLE('',#2,#3,#1);\n"
        + f"#5=PRESENTATION_STYLE_ASSIGNMENT((#4));\n{instances}\n"
        + f"#9=DRAWING_SHEET_REVISION('A1_horizontal',({items}),$,'01');\n"
        + f"#8=PRESENTATION_LAYER_ASSIGNMENT('D-STR','',({items}));\n{extra}"
        + FOOTER
    ).encode("cp932")


def occurrence(number, item, style=5):
    parts = "ANNOTATION_CURVE_OCCURRENCE() ANNOTATION_OCCURRENCE() REPRESENTATION_ITEM('')"
    return f"#{number}=({parts} STYLED_ITEM((#{style}),#{item}));\n"


def saf(body, version="3.1", encoding="UTF-8"):
    text = f'<?xml version="1.0" encoding="{encoding}"?>\n<!DOCTYPE SxfAttributeXML SYSTEM "SXFV31.DTD">\n'
    text += f'<SxfAttributeXML version="{version}">\n{body}\n</SxfAttributeXML>'
    return text.encode("cp932" if encoding == "Shift_JIS" else encoding)

"""The formats that are read. Each has one line here, and a module with a function ``read``."""

# Name, suffixes, module, and a pattern for the first bytes that are not zero. The first line that
# fits is used. A format without a pattern is known by its suffix.
FORMATS = (
    ("SPSS, Stata, SAS", ".sav .zsav .por .dta .sas7bdat .xpt", "spss_stata_sas", None),
    ("R", ".rds .rdata .rda", "r_data", rb"RD[XA][23]\r?\n|X\n[\x02\x03]|A\r?\n[23]\r?\n\d{6}"),
    ("ods", ".ods", "ods", rb"(?s)PK\x03\x04.{,60}mimetype"),
    ("xls", ".xls", "xls", rb"\xd0\xcf\x11\xe0"),
    ("xlsx", ".xlsx .xlsm", "xlsx", rb"PK\x03\x04"),
    ("RDSAT", ".rdsat", "rdsat", rb'\W*(?i:RDS)[\s,;"]*[\r\n][ \t"]*\d+[ \t,;"]+\d+\b'),
    ("CSV, TSV", ".csv .tsv .txt", "delimited", rb""),
)
NAMES = ", ".join(name for name, *_ in reversed(FORMATS))

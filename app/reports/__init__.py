"""Printed documents. Import the module you need: ReportLab and PDFium are slow to load."""

"""Charts, the HTML report and the Excel workbook."""

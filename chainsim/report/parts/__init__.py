"""What every report is made of: tables, figures, pages, spreadsheets and the terminal."""

"""Documents as text, HTML, JSON, CSV and figures. Only this folder knows rich and page markup."""

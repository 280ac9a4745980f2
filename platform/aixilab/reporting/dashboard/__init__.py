"""The dashboard: stored runs as one page. Its markup, scripts and styles are in dashboards/."""

"""The parts from which results are shown: tables, numbers, figures and the dashboard's page.

It knows no command.
"""

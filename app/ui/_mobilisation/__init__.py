"""Readiness, holdings, requests for resources and Bottone Rosso."""

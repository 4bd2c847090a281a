"""Squads, interventions and people."""

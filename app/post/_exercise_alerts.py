"""The exercise's steps for its alerts."""

from app.post._exercise_steps import Step

AlertStep = Step

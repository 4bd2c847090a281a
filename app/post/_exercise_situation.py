"""The exercise's steps for its situation."""

from app.post._exercise_steps import Step

SituationStep = Step

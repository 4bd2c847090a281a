"""The exercise's steps for its papers."""

from app.post._exercise_steps import Step

PaperStep = Step

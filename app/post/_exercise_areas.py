"""The exercise's steps for its areas."""

from app.post._exercise_steps import Step

AreaStep = Step

"""The features other than PIN security, such as schedules, input names and video walls."""

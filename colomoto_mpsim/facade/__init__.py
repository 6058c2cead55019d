"""The public model: `Model`, its ways out to other tools, and its menu in notebooks."""

"""What every part uses: limits, checks of arguments, wording and progress bars."""

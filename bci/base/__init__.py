"""What every layer needs: errors, limits, text files, settings and plug-ins."""

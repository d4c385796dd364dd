"""The flight loop, which joins link, guidance, control and recorder, and the script interfaces."""

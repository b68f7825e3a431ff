"""What the launch files and scripts/run share. Not a public interface."""

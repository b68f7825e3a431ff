# Builds the nodes with cargo.

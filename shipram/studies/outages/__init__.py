"""What the states seen in simulated runs say about who takes a function down."""

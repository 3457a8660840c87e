"""What the readers of tables, workbooks and edge lists share."""

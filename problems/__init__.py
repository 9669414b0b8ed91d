"""What is asked: the schema, its readers, the reliability models and the compiler."""

"""Running a study: batches, executors, the result store and paired statistics."""

"""One module a subject, each turning model results into a `reports.parts.Section`."""

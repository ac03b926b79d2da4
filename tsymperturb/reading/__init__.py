"""Files and frames to a checked `Panel`, in three stages: `files`, `layout` and `values`."""

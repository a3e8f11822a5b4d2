"""The moments of a checkpoint at which a rigged worker can be killed or frozen."""

STEPS = (
    "before_send_answers",
    "after_send_answers",
    "amid_local_writes",
    "after_write_chunks",
    "after_write_manifest",
    "after_commit_offset",
    "amid_local_deletions",
    "after_delete_unneeded",
)

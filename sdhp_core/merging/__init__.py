"""Making two patterns one, where their posts are likelier together. The paper has no merges."""

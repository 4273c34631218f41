"""One component alone: closed forms, and the renewal equation."""

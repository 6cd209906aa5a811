"""Tell apart the molecules that reads hold whole: plasmids, amplicons and vectors."""

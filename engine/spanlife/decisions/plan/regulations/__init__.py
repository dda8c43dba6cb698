"""Legal intervals, one file for each law. A preset is an aid: the owner's approved policy governs."""

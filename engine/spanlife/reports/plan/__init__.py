"""The parts of an inspection plan's report. A result that release 0.1 stored lacks the later fields."""

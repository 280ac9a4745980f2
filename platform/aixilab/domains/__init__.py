"""Games and MDPs behind one generative-model interface. Imports no other folder."""

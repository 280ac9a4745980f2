# A mixture of machines that you list. Key: members.
_target_: aixilab.induction.mixture_of.MixtureOf

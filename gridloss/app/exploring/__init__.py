"""The what-if questions. Each is a change of the study's keys, answered by the steps that `gridloss run` takes."""

"""Hand a claim to a back end, which only checks it: does it accept v, and refute v + 1?"""

"""What a sweep's points come to together, whether they have just run or come from a store.

measured  what is kept of each point
tables    their numbers by what was swept, with seeds pooled
figure    those tables drawn
result    the sweep's own result, and its files
"""

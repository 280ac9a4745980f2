# In this process, without Ray.
mode: inline

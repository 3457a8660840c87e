"""What has been released must keep working: names, options, JSON keys and stored files.

The data here was written by the releases themselves, through `record.py`. When a test fails, mend
the code: never edit the data or write it again. Additions need no change here.
"""

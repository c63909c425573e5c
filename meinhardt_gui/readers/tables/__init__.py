"""Text tables, workbooks and arrays, in whichever layout they hold a kymograph."""

"""Who recruited whom, and when?"""

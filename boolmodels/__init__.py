"""boolmodels"""

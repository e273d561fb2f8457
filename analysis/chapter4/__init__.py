"""Chapter 4 of Saoud (2019): what is point-of-sale data worth to the manufacturer?"""

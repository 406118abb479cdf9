"""The model's industries, occupations and kinds of final demand."""

"""The Utah Demographic and Economic Model (Hollingshaus, Harris, Hogue and Perlich 2018).

Equation numbers are the manual's. Cohorts are [region, age, sex] with ages 0 to 100 and males
first; the state is the case of one region. `timeline.project` runs the model.
"""

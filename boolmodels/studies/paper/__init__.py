"""The figures and claims of Fretter and Drossel, measured again. One module for each topic."""

# error: use spaces
medium:
	kappa: 1

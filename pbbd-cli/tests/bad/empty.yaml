# error: this is no pipeline

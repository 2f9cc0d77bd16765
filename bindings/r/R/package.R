rnm_version <- function() .Call(C_version)

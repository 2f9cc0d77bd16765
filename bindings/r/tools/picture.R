# Draws the README's picture. From the root of the checkout: Rscript bindings/r/tools/picture.R
library(rnm)
surface <- rnm_fit(read.csv(system.file("extdata", "chain.csv", package = "rnm")))
png("docs/densities.png", width = 1400, height = 520, res = 130)
par(mfrow = c(1, 2), mar = c(4, 4, 1, 1))
plot(surface)
plot(surface, "smile", lwd = 1)
invisible(dev.off())

// Equal times are merged, and censoring goes by the survival function.
data {
  int N;
  vector[N] log_time;
  vector[N] units;
  real failures;
  real sum_log_failed;
}
parameters {
  real<lower=0> shape;
  real<lower=0> scale;
}
model {
  shape ~ lognormal(0.0, 1.0);
  scale ~ lognormal(10.0, 2.0);  // Stan 2.21 takes 1 / sigma to be 0 if sigma is written as the integer 2
  target += failures * (log(shape) - shape * log(scale)) + shape * sum_log_failed
            - dot_product(units, exp(shape * (log_time - log(scale))));
}

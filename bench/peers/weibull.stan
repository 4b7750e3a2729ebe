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
  shape ~ lognormal(0, 1);
  scale ~ lognormal(10, 2);
  target += failures * (log(shape) - shape * log(scale)) + shape * sum_log_failed
            - dot_product(units, exp(shape * (log_time - log(scale))));
}

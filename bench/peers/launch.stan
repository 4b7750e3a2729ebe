// The groups are integrated out, and drawn afterwards.
data {
  int N;
  int y[N];
  int n[N];
}
parameters {
  real<lower=0> concentration;
  real<lower=0, upper=1> centre;
}
model {
  real a = concentration * centre;
  real b = concentration * (1 - centre);
  concentration ~ gamma(5, 1);
  centre ~ beta(0.5, 0.5);
  for (i in 1:N) target += lbeta(a + y[i], b + n[i] - y[i]);
  target += -N * lbeta(a, b);
}
generated quantities {
  vector[N] p;
  for (i in 1:N) p[i] = beta_rng(concentration * centre + y[i], concentration * (1 - centre) + n[i] - y[i]);
}

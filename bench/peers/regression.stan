data {
  int N;
  int K;
  matrix[N, K] X;
  int y[N];
  vector[N] log_exposure;
  vector[K] prior_sd;
}
parameters {
  vector[K] b;
}
model {
  b ~ normal(0, prior_sd);
  y ~ poisson_log(X * b + log_exposure);
}

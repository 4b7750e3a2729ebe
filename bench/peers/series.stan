data {
  int y[4];
  int n[4];
}
parameters {
  vector<lower=0, upper=1>[3] p;
}
model {
  y[1:3] ~ binomial(n[1:3], p);
  y[4] ~ binomial(n[4], prod(p));
}

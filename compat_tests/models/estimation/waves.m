% Irregular series that every program computes alike.
t = (1:24)';
y = 2 + 0.01*t + 0.3*sin(t.^2) + 0.2*cos(t/3);
p = 1.5 + 0.2*cos(1.3*t.^2) + 0.1*sin(t/4);
c = exp(0.2 + 0.02*sin(t.^2) + 0.02*cos(t/3));

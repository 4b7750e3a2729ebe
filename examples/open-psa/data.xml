<?xml version="1.0"?>
<!-- The probabilities for plant.xml, which are made up. A lognormal deviate has a mean, an error factor and its level. -->
<opsa-mef>
  <model-data>
    <define-parameter name="trips" unit="years-1"><float value="0.5"/></define-parameter>
    <define-parameter name="pump_rate" unit="hours-1">
      <lognormal-deviate><float value="2e-4"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="run_time" unit="hours"><float value="24"/></define-parameter>

    <define-basic-event name="pump_a">
      <exponential><parameter name="pump_rate"/><parameter name="run_time"/></exponential>
    </define-basic-event>
    <define-basic-event name="pump_b">
      <exponential><parameter name="pump_rate"/><parameter name="run_time"/></exponential>
    </define-basic-event>
    <define-basic-event name="valve"><beta-deviate><float value="1"/><float value="99"/></beta-deviate></define-basic-event>
    <define-basic-event name="power"><float value="2e-6"/></define-basic-event>
  </model-data>
</opsa-mef>
